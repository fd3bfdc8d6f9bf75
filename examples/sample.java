// Input for java.gecko.
package shapes;

import java.util.*;

sealed interface Shape permits Circle, Square {}

record Circle(double radius) implements Shape {}

record Square(double side) implements Shape {}

class Sample {
  static double area(Shape shape) {
    if (shape instanceof Circle circle) return Math.PI * circle.radius() * circle.radius();
    return Math.pow(((Square) shape).side(), 2);
  }

  public static void main(String... words) {
    Map<String, List<Shape>> sizes = new TreeMap<>();
    for (var shape : List.of(new Circle(0.5), new Square(4))) {
      String size = switch ((int) area(shape) >> 3) {
        case 0 -> "small";
        default -> "large";
      };
      sizes.computeIfAbsent(size, key -> new ArrayList<>()).add(shape);
    }
    sizes.entrySet().forEach(System.out::println);
  }
}
